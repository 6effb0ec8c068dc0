"""The bundled problems that `symstat example` prints."""
