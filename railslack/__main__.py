from railslack.cli.main import app

app(prog_name="railslack")
