from lossframe._cli import main

main()
