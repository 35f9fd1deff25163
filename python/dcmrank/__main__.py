"""`python -m dcmrank`."""

from dcmrank._cli import main

if __name__ == "__main__":
    main()
