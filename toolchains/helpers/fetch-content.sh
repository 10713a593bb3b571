#!/bin/sh
# fetch-content.sh FROM TO: copies a fetched source. Its files all get the present time, so that whatever was built from
# another version is out of date, and no generated file looks older than what it was made from.
set -e
rm -rf "$2"
mkdir -p "$2"
cp -RPp "$1/." "$2"
touch "$2"
find "$2" -name .git -prune -o -type f -exec touch -r "$2" {} +
if [ -e "$2/.git" ]; then git -C "$2" update-index -q --refresh >/dev/null 2>&1 || true; fi
