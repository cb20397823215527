"""What is analysed: observations, their transforms, and the locations to predict at."""
