"""What the subjects share. Nothing here is part of the public interface."""
