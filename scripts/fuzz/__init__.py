"""Coverage-guided fuzzing of our own parsers, with Atheris."""
