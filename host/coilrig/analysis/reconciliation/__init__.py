"""The sensors' biases, estimated from the measurements that the reduction does not need."""
