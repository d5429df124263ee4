"""What a review declares, and the report that it gives. Nothing here knows a file format."""
