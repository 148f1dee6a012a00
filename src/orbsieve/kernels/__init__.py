"""What kernels are made with: compilation and its cache, trigonometry, vectors and float32."""
