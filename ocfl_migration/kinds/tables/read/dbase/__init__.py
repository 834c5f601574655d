"""Reading dBase and FoxPro tables with their memo files."""
