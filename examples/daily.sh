#!/bin/sh
# daily.sh FOLDER [YYYY-MM-DD]: `tauheat daily`, for schedules that name this script.
exec tauheat daily "${1:?usage: daily.sh FOLDER [YYYY-MM-DD]}" --day "${2:-tomorrow}"
