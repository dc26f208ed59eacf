"""The instrument in a browser: a thin front on `sixport.workflows` and `sixport.analysis`.

The server holds all the state, and a page only draws it and sends commands. So a reload loses
nothing, and every tab shows the same instrument.
"""

from sixport.web.server import Server
from sixport.web.session import BrowserSession

__all__ = ["BrowserSession", "Server"]
