"""From lines of text, or rows of a sheet, to numbers: what the text formats share."""
