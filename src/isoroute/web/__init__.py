"""The browser explorer: a web page, and the HTTP layer through which it calls the library."""
