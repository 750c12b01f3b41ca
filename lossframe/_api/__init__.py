"""The functions of the public interface that fit models."""
