"""References between files in XML, HTML and CSS: finding them, and changing nothing but them."""
