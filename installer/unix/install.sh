#!/bin/sh
# Installs Supply Chain Studio for this user, from the files beside this script. It needs no administrator.
# With --cluster it adds Dask, to send runs to a cluster.
set -eu
bundle=$(cd "$(dirname "$0")" && pwd)
# Gives $program, $may_download_python, add_to_desktop and remove_from_desktop.
. "$bundle/desktop.sh"
# A company's proxy has a certificate that only the system knows.
uv() { "$bundle/uv" --no-config --no-cache --system-certs "$@"; }

extras=db
[ ! -e "$program/env/bin/dask" ] || extras=db,cluster # an upgrade keeps it
for argument in "$@"; do
    if [ "$argument" != --cluster ]; then
        echo "There is no option $argument. The only one is --cluster, which adds Dask to send runs to a cluster." >&2
        exit 2
    fi
    extras=db,cluster
done

pythons=$(cat "$bundle/pythons.txt")
python=
for version in $pythons; do
    python=$(uv python find --system --no-project "$version" 2>/dev/null) && break
done
if [ -z "$python" ] && [ "$may_download_python" = yes ]; then
    python=${pythons%% *}
elif [ -z "$python" ]; then
    echo "One of these versions of Python is needed: $pythons. Install it, and run this again." >&2
    exit 1
fi

# Made beside its place and then moved there, so that a failure leaves an earlier install as it was.
new="$program.new"
trap 'rm -rf "$new"' EXIT
rm -rf "$new"
mkdir -p "$new"
echo "Installing Supply Chain Studio in $program"
uv venv --quiet --relocatable --no-project --python "$python" "$new/env"
uv pip install --quiet --python "$new/env" --offline --no-index --find-links "$bundle/wheels" --link-mode copy \
    --compile-bytecode "scstudio[$extras]"
"$new/env/bin/scstudio" --version
cp "$bundle/desktop.sh" "$new"
cat >"$new/uninstall.sh" <<'END'
#!/bin/sh
set -eu
here=$(cd "$(dirname "$0")" && pwd)
. "$here/desktop.sh"
program=$here
remove_from_desktop
[ "$(readlink "$HOME/.local/bin/scstudio")" != "$program/env/bin/scstudio" ] || rm "$HOME/.local/bin/scstudio"
rm -rf "$program"
echo "Supply Chain Studio is removed. Your studies, plugins and preferences are kept."
END
chmod +x "$new/uninstall.sh"
rm -rf "$program"
mv "$new" "$program"

mkdir -p "$HOME/.local/bin"
ln -sf "$program/env/bin/scstudio" "$HOME/.local/bin/scstudio"
add_to_desktop
# Only now, because compiled code is kept by the path of its source.
if "$program/env/bin/scstudio" --safe-mode compile; then
    echo "Done. Start it from your applications, or with $HOME/.local/bin/scstudio"
    status=0
else
    echo "It is installed, but its self-test did not pass. To try again: $HOME/.local/bin/scstudio compile" >&2
    status=1
fi
echo "To remove it: $program/uninstall.sh"
exit $status
