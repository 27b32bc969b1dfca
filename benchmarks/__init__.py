"""Speed and quality targets. Run them alone: python -m benchmarks [NAME ...]"""
