"""The checks behind `lossframe.testing` and `lossframe check-plugin`."""
