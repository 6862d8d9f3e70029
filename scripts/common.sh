# What the scripts share. They source it from the top of the checkout.

python=${PYTHON:-python3}
export PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_ROOT_USER_ACTION=ignore
# Or each of the hundreds of nodes that the tests start would compile its modules anew.
unset PYTHONDONTWRITEBYTECODE

fail() {
    echo "$*" >&2
    exit 2
}

refuse_sourced_ros() {
    [ -z "${ROS_DISTRO:-}" ] ||
        fail "This makes an environment of its own: run it in a shell where no ROS 2 is sourced."
}

# Usage: need_programs PROGRAM ...
need_programs() {
    local program
    for program; do
        command -v "$program" >/dev/null ||
            fail "$program is missing. On Debian or Ubuntu:" \
                "sudo apt install build-essential cmake python3-dev python3-venv"
    done
}

need_micromamba() {
    command -v micromamba >/dev/null ||
        fail "micromamba is missing. This needs it on the PATH, to get a Python from conda-forge."
}

# Usage: from_conda_forge VERB [micromamba's arguments]
from_conda_forge() {
    need_micromamba
    micromamba "$@" --override-channels --channel conda-forge
}

# Makes an environment, unless the folder has one that was made from the same.
# Usage: make_environment FOLDER PYTHON REQUIREMENTS ...
# PYTHON is a program, or conda-forge:VERSION. REQUIREMENTS are lines of a requirements file.
make_environment() {
    local folder=$1 python=$2 wanted="$*"
    [ "$(cat "$folder/environment.stamp" 2>/dev/null)" != "$wanted" ] || return 0
    echo "Installing into $folder." >&2
    rm -rf "$folder"
    if [[ $python = conda-forge:* ]]; then
        from_conda_forge create --yes --quiet --prefix "$folder" "python=${python#*:}" pip
    else
        "$python" -m venv "$folder"
    fi
    "$folder/bin/python" -m pip install --quiet --no-compile --requirement <(printf '%s\n' "${@:3}")
    echo "$wanted" >"$folder/environment.stamp"
}

# The tests' OpenID Connect provider needs other versions of Authlib and uvicorn than we test.
make_provider() {
    make_environment "$PWD/.venv-provider" "$python" oidc-provider-mock==0.3.4 'Authlib<1.8'
}

# Copies the checkout, without what was built, to $copy. That lies in $scratch, which goes at exit.
copy_checkout() {
    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch"' EXIT
    copy=$scratch/src/dmapd_fleet
    mkdir -p "$copy"
    # Status 1 says only that a folder changed meanwhile, as when another script builds in it.
    {
        tar -c --anchored --exclude={build,dist,install,log,node_modules} \
            --no-anchored --exclude={'*.egg-info','*.so',__pycache__} -- * || [ $? = 1 ]
    } | tar -x -C "$copy"
}

# Two a core, because the tests of nodes mostly wait, and at most eight.
test_workers() {
    local workers=$((2 * $(nproc)))
    echo "$((workers < 8 ? workers : 8))"
}
