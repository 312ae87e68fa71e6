"""The simulated bench, on the far side of real sockets. It shares no protocol or physics with the drivers."""
