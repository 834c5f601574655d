"""The systems that own objects, and what each needs from us. `owner.Owner` is the protocol."""
