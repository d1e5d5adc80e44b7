"""Calls an object's methods: one JSON request a line on stdin, and its reply on stdout."""

import asyncio
import json
import sys


def serve(create):
    async def main():
        target = create()
        while line := await asyncio.to_thread(sys.stdin.readline):
            method, *arguments = json.loads(line)
            print(json.dumps(await getattr(target, method)(*arguments)), flush=True)

    asyncio.run(main())
