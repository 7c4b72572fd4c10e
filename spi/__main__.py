from spi.cli import main

main()
