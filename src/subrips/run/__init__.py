"""Running the stages: options, limits, workers and progress. No mathematics lives here."""
