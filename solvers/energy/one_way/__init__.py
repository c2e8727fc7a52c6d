"""One-way bars and contacts: least complementary energy among forces that keep their signs."""
