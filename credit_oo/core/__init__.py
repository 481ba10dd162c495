"""What every layer uses: errors, field converters, dispatch and small containers. No finance."""
