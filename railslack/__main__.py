from railslack.cli.main import run

run()
