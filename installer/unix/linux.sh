# The Linux desktop's side of install.sh: a menu entry, an icon and the .scstudy association.
data=${XDG_DATA_HOME:-$HOME/.local/share}
program="$data/scstudio-program"
may_download_python=no
entry="$data/applications/scstudio.desktop"
icon="$data/icons/hicolor/scalable/apps/scstudio.svg"
file_type="$data/mime/packages/scstudio.xml"

add_to_desktop() {
    mkdir -p "${entry%/*}" "${icon%/*}" "${file_type%/*}"
    cp "$bundle/scstudio.svg" "$icon"
    # The desktop entry specification unescapes a quoted argument twice, and reads % as a field code.
    command=$(printf %s "$program/env/bin/scstudio" | sed 's/[\\"`$]/\\&/g; s/\\/\\\\/g; s/%/%%/g')
    cat >"$entry" <<END
[Desktop Entry]
Type=Application
Name=Supply Chain Studio
Comment=Draw a supply chain, and ask a model where to hold stock
Exec="$command" %f
Icon=scstudio
Terminal=false
Categories=Office;
MimeType=application/x-scstudy;
END
    cat >"$file_type" <<END
<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-scstudy">
    <comment>Supply chain study</comment>
    <icon name="scstudio"/>
    <glob pattern="*.scstudy"/>
  </mime-type>
</mime-info>
END
    refresh_desktop
    "$program/env/bin/python" -P -c 'from scstudio_resources import linux
if missing := linux.missing_packages(x11=True): print(linux.advice(missing))'
}

remove_from_desktop() {
    rm -f "$entry" "$icon" "$file_type"
    refresh_desktop
}

refresh_desktop() {
    update-mime-database "$data/mime" >/dev/null 2>&1 || true
    update-desktop-database "$data/applications" >/dev/null 2>&1 || true
}
