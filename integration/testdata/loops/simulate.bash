# A command whose model is the stage. Usage: simulate.bash PORT NAME=VALUE...
exec 3<>"/dev/tcp/127.0.0.1/$1"
shift
IFS=$'\t'
echo "$*" >&3
read -r reply <&3
case $reply in
fail) echo "the stock collapsed at $LEADLINE_PARAM_x" >&2 && exit 1 ;;
interrupt) kill -KILL $$ ;;
*) echo "$reply" ;;
esac
