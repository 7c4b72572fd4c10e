"""What the page needs to show any date of a calendar. Nothing here is done once for each date."""
