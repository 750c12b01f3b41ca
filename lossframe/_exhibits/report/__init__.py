"""The HTML report, and the HTML that a notebook shows. Both come from the result document."""
