"""The comparisons for office documents."""
