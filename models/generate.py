"""Write an instance of one of the papers' problem classes. Start with `--list`."""

from generators.command import main

if __name__ == "__main__":
    main()
