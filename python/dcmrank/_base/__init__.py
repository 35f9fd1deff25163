"""What every layer needs: errors, argument checks, seeds, resources and safe output."""
