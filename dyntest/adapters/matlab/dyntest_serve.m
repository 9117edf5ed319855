function dyntest_serve()
% DYNTEST_SERVE  Make one run after another for dyntest, so that Octave or MATLAB starts only once.
% Each task is a line of JSON. What is meant for dyntest begins with char(2), which sets it apart from other output.
    mlock;
    warning('off', 'all');
    link = open_link();
    if exist('OCTAVE_VERSION', 'builtin')
        crash_dumps_octave_core(false);
        try
            pkg('load', 'statistics');
        catch  % most algorithms do without it
        end
    end
    unneeded = unneeded_stand_ins();
    base = path();
    folders = {};
    prepared = base;
    link.send(sprintf('ready %s\n', getenv('DYNTEST_KEY')));
    while true
        line = link.receive();
        if ~ischar(line)
            return
        end
        task = jsondecode(line);
        try
            warning('off', 'all');
            cd(task.folder);
            if ~isequal(task.path, folders) || ~strcmp(path(), prepared)
                path(base);
                needed = task.path(~endsWith(task.path, unneeded));
                addpath(needed{:});
                folders = task.path;
                prepared = path();
            end
            forget_earlier_run();
            outcome = struct('result', {carry_out(task, link)});
        catch failure
            outcome = struct('error', failure.message, 'identifier', failure.identifier, 'stack', {failure.stack});
        end
        link.send(sprintf('ended %s\n', jsonencode(outcome)));
    end
end

function folders = unneeded_stand_ins()
    trials = struct('missing_makedist', 'makedist(''tLocationScale'');', ...
        'missing_pdist2', 'pdist2(1, 1, ''squaredeuclidean'');');
    folders = {'missing_nothing'};  % endsWith needs a pattern
    for folder = fieldnames(trials)'
        try
            eval(trials.(folder{1}));
            folders(end + 1) = folder;
        catch
        end
    end
end

function forget_earlier_run()
    fclose('all');
    clear('all');  % the globals, and the functions with their persistent variables
end

function result = carry_out(task, link)
    result = 0;
    switch task.kind
        case 'describe'
            result = feval(task.name);
        case 'function'
            feval(task.name, dyntest_connect(link));
        case 'edolab'
            dyntest_run_edolab(task, dyntest_connect(link));
    end
end

function link = open_link()
    port = str2double(getenv('DYNTEST_PORT'));
    if isnan(port)
        link = struct('send', @write_output, 'receive', @() fgetl(stdin));
    else  % MATLAB cannot read its stdin in batch mode
        socket = javaObject('java.net.Socket', '127.0.0.1', port);
        socket.setTcpNoDelay(true);
        reader = javaObject('java.io.BufferedReader', javaObject('java.io.InputStreamReader', socket.getInputStream(), 'UTF-8'));
        writer = javaObject('java.io.OutputStreamWriter', socket.getOutputStream(), 'UTF-8');
        link = struct('send', @(text) write_socket(writer, text), 'receive', @() read_socket(reader));
    end
end

function write_output(text)
    fputs(stdout, [char(2), text]);
    fflush(stdout);
end

function write_socket(writer, text)
    writer.write(javaObject('java.lang.String', [char(2), text]));
    writer.flush();
end

function line = read_socket(reader)
    line = reader.readLine();
    if ~isnumeric(line)  % which it is at the end
        line = char(line);
    end
end
