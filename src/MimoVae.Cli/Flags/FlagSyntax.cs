using System.CommandLine;
using System.CommandLine.Parsing;

namespace MimoVae.Cli;

/// <summary>Declares flags, and checks how they combine.</summary>
internal static class FlagSyntax
{
    /// <summary>
    /// Adds a flag with a value. The parser reports a bad value as an <see cref="ArgumentException"/>.
    /// </summary>
    public static Option<T?> Flag<T>(
        this Command command, string name, string valueName, string description, Func<string, T?> parse, bool required = false)
    {
        var option = new Option<T?>(name)
        {
            Description = description,
            HelpName = valueName,
            Required = required,
            Arity = ArgumentArity.ExactlyOne,
            CustomParser = result =>
            {
                try
                {
                    string text = result.Tokens[0].Value;
                    return text.Length == 0 || text.StartsWith("--", StringComparison.Ordinal)
                        ? throw new ArgumentException($"The value, {valueName}, is missing.")
                        : parse(text);
                }
                catch (ArgumentException failure)
                {
                    result.AddError($"{name}: {Tool.Plain(failure)}");
                    return default;
                }
            },
        };
        command.Add(option);
        return option;
    }

    public static Option<string?> Text(
        this Command command, string name, string valueName, string description, bool required = false) =>
        command.Flag(name, valueName, description, text => text, required);

    public static Option<int?> Whole(this Command command, string name, string description, int minimum = 1) =>
        command.Flag<int?>(name, "N", description, text => FlagValues.Whole(text, minimum));

    public static Option<double?> Number(this Command command, string name, string valueName, string description) =>
        command.Flag<double?>(name, valueName, description, text => FlagValues.Number(text));

    public static Option<T?> Choice<T>(
        this Command command, string name, string description, params (string Name, T? Value)[] choices) =>
        command.Flag(
            name,
            "NAME",
            $"{description} One of: {string.Join(", ", choices.Select(choice => choice.Name))}.",
            text => FlagValues.Choice(text, choices));

    public static Option<bool> Switch(this Command command, string name, string description)
    {
        var option = new Option<bool>(name) { Description = description, Arity = ArgumentArity.Zero };
        command.Add(option);
        return option;
    }

    public static Argument<string[]> Files(this Command command, string name, string description, ArgumentArity arity)
    {
        var argument = new Argument<string[]>(name)
        {
            Description = description,
            Arity = arity,
            CustomParser = result => [.. result.Tokens.Select(token => token.Value)],
        };
        argument.Validators.Add(result =>
        {
            // Otherwise a misspelt flag would be taken for a file's name.
            if (result.Tokens.FirstOrDefault(token => token.Value is ['-', _, ..] && !File.Exists(token.Value)) is { } unknown)
            {
                result.AddError($"{unknown.Value} is not an option of {command.Name}.");
            }
        });
        command.Add(argument);
        return argument;
    }

    public static bool Has(this ParseResult parsed, Option option) =>
        parsed.GetResult(option) is OptionResult { Implicit: false };

    /// <summary>Refuses flags that would otherwise be ignored without a word.</summary>
    public static void Refuse(this ParseResult parsed, bool when, string because, params IEnumerable<Option> options)
    {
        if (when && options.FirstOrDefault(parsed.Has) is { } given)
        {
            throw new ArgumentException($"{given.Name} {because}.");
        }
    }

    /// <summary>Applies a setting to a fluent builder if its flag was given.</summary>
    public static TBuilder With<TBuilder, T>(this TBuilder builder, T? value, Func<TBuilder, T, TBuilder> set)
        where T : struct => value is { } given ? set(builder, given) : builder;

    public static TBuilder With<TBuilder, T>(this TBuilder builder, T? value, Func<TBuilder, T, TBuilder> set)
        where T : class => value is null ? builder : set(builder, value);
}
