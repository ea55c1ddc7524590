"""The file names that a scan looks at. What a file is, its content decides."""

_BY_KIND = {
    "MPEG audio": "mp3 mp2 mp1 mpa mpga m2a aac adts aacp loas latm",
    "MP4": "m4a m4b m4r mp4 alac f4a f4b 3ga",
    "Ogg": "ogg oga opus spx",
    "Matroska": "mka weba",
    "samples": "wav wave bwf rf64 bw64 w64 aif aiff aifc caf au snd voc sox ircam 8svx",
    "DSD": "dsf dff wsd",
    "lossless": "flac fla ape wv tta tak shn osq rka bonk",
    "cinema": "ac3 eac3 ec3 dts dtshd thd truehd mlp aob",
    "other lossy": "wma xwma mpc mpp mp+ oma omg aa3 at3 aea ra vqf qoa amr awb",
    "video": "mkv webm mov qt m4v f4v 3gp 3g2 avi divx flv wmv asf ogv ogm ogx rm rmvb",
    "broadcast video": "ts m2ts mts m2t mpg mpeg vob mxf dv nut nsv wtv",
}
AUDIO_EXTENSIONS = frozenset(f".{name}" for names in _BY_KIND.values() for name in names.split())
"""In lower case. A download in progress (.part, .crdownload, .!qb) never has one of these."""


def has_audio_name(path: str) -> bool:
    """The name decides whether a file is looked at; its content decides what it is."""
    return path[path.rfind(".") :].lower() in AUDIO_EXTENSIONS
