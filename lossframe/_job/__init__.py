"""What a user asks for: the options, each declared once, and the forms that they take."""
