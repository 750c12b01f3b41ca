"""The functions and classes of the public interface that fit models and hold them."""
