function numbers = random(distribution, varargin)
    numbers = distribution.mu + distribution.sigma * trnd(distribution.nu, varargin{:});
end
