"""One cell at a time: names, numbers and dates as people and programs write them."""
