"""The media kind of office documents."""
