"""From fitted models to the figures that get booked: layers, aggregates and premiums."""
