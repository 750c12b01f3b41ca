from lossframe._interface.shell import main

main()
