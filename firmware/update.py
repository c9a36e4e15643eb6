"""Puts a staged install in place, and restarts the board. It can be cut off and run again.

The host copies the changed files and a plan into /update, checks them, and last of all names this
script /update/apply.py. Until then the old firmware is untouched. From then on boot.py runs this
before it imports anything, so old and new files never run together.
"""

import json
import os

import machine


def exists(path: str) -> bool:
    try:
        os.stat(path)
    except OSError:
        return False
    return True


def put_in_place(staged: str, target: str) -> None:
    parts = target.split("/")
    for depth in range(2, len(parts)):
        if not exists("/".join(parts[:depth])):
            os.mkdir("/".join(parts[:depth]))
    os.rename(staged, target)  # on littlefs this replaces the old file in one step


def apply(plan: dict) -> None:
    for staged, target in plan["moves"]:
        if exists(staged):
            put_in_place(staged, target)
    for path in plan["stale_files"]:
        if exists(path):
            os.remove(path)
    for path in plan["stale_folders"]:
        if exists(path):
            os.rmdir(path)


with open("/update/plan.json") as file:
    plan = json.load(file)
apply(plan)
os.remove("/update/apply.py")
os.remove("/update/plan.json")
if not os.listdir("/update"):
    os.rmdir("/update")
machine.reset()  # which also frees the heap of all this
