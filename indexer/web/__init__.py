"""The library as a web page. `page/` holds what runs in the browser."""
