function distribution = makedist(name, varargin)
% For a statistics package that has no MAKEDIST. It knows one distribution, and RANDOM is all that it offers.
    parameters = struct('mu', 0, 'sigma', 1, 'nu', 5);
    keys = lower(varargin(1:2:end));
    if ~strcmpi(name, 'tLocationScale') || ~all(isfield(parameters, keys))
        error(['This statistics package has no makedist, and dyntest stands in only for tLocationScale with mu, ', ...
            'sigma and nu. Install a newer package, or draw the numbers directly.']);
    end
    for index = 1:numel(keys)
        parameters.(keys{index}) = varargin{2 * index};
    end
    distribution = class(parameters, 'makedist');
end
