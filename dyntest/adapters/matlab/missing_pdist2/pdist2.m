function distances = pdist2(X, Y, metric)
% For a statistics package whose PDIST2 does not know 'squaredeuclidean'. Only code that names that metric gets it.
    if size(X, 2) ~= size(Y, 2)
        error('pdist2: X and Y must have the same number of columns.');
    end
    distances = sum((permute(X, [1, 3, 2]) - permute(Y, [3, 1, 2])) .^ 2, 3);
    if nargin < 3 || strcmpi(metric, 'euclidean')
        distances = sqrt(distances);
    elseif ~any(strcmpi(metric, {'squaredeuclidean', 'sqeuclidean'}))
        error(['This statistics package has no squaredeuclidean for pdist2, and dyntest stands in only for that ', ...
            'and euclidean. Install a newer package.']);
    end
end
