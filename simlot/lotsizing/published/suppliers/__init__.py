"""The methods of Basnet and Leung, and of Lin, Huh and Wan."""
