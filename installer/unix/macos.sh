# The macOS side of install.sh: an application that starts the program.
program="$HOME/Library/Application Support/scstudio-program"
may_download_python=yes
application="$HOME/Applications/Supply Chain Studio.app"

add_to_desktop() {
    mkdir -p "$application/Contents/MacOS" "$application/Contents/Resources"
    cp "$bundle/scstudio.icns" "$application/Contents/Resources"
    cat >"$application/Contents/MacOS/scstudio" <<'END'
#!/bin/sh
exec "$HOME/Library/Application Support/scstudio-program/env/bin/scstudio" "$@"
END
    chmod +x "$application/Contents/MacOS/scstudio"
    cat >"$application/Contents/Info.plist" <<END
<?xml version="1.0" encoding="UTF-8"?>
<plist version="1.0">
<dict>
  <key>CFBundleName</key><string>Supply Chain Studio</string>
  <key>CFBundleIdentifier</key><string>local.scstudio</string>
  <key>CFBundlePackageType</key><string>APPL</string>
  <key>CFBundleExecutable</key><string>scstudio</string>
  <key>CFBundleIconFile</key><string>scstudio.icns</string>
  <key>NSHighResolutionCapable</key><true/>
</dict>
</plist>
END
}

remove_from_desktop() {
    rm -rf "$application"
}
