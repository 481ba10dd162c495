"""The pricing of payments, fixed and floating coupons, swaps and bonds."""
