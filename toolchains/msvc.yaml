name: msvc
description: Microsoft's C and C++ libraries and Windows SDK, under Microsoft's licence
# Its files are chosen from Microsoft's manifest, and only once the user has accepted the licence.
installer: msvc
routes: []
