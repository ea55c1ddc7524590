import ctypes
import os

IS_WINE = os.name == "nt" and hasattr(ctypes.cdll.ntdll, "wine_get_version")
