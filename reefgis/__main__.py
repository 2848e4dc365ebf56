from reefgis.cli.main import main

main()
