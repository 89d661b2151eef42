"""The Results screen: its headline, tabs and inspector."""
