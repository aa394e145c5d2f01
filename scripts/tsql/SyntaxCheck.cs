// Reads T-SQL from standard input, and prints "line<TAB>message" for each syntax error.
using System;
using System.Collections;
using System.Collections.Generic;
using System.IO;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text;

// ScriptDom is built for .NET 8, which keeps these types in assemblies that Mono lacks. This program stands in for them.
[assembly: TypeForwardedTo(typeof(System.Collections.CaseInsensitiveComparer))]
[assembly: TypeForwardedTo(typeof(System.Collections.CaseInsensitiveHashCodeProvider))]
[assembly: TypeForwardedTo(typeof(System.Collections.Stack))]
[assembly: TypeForwardedTo(typeof(System.Collections.Generic.Dictionary<,>))]
[assembly: TypeForwardedTo(typeof(System.Collections.Generic.HashSet<>))]
[assembly: TypeForwardedTo(typeof(System.Collections.Generic.List<>))]
[assembly: TypeForwardedTo(typeof(System.Collections.Generic.Stack<>))]
[assembly: TypeForwardedTo(typeof(System.ComponentModel.EventHandlerList))]
[assembly: TypeForwardedTo(typeof(System.Console))]
[assembly: TypeForwardedTo(typeof(System.Linq.Enumerable))]
[assembly: TypeForwardedTo(typeof(System.Text.RegularExpressions.Regex))]
[assembly: TypeForwardedTo(typeof(System.Text.RegularExpressions.RegexOptions))]
[assembly: TypeForwardedTo(typeof(System.Xml.XmlConvert))]

static class SyntaxCheck {
  // The grammar of SQL Server 2017, the oldest that the dialect is written for.
  const string Parser = "Microsoft.SqlServer.TransactSql.ScriptDom.TSql140Parser, Microsoft.SqlServer.TransactSql.ScriptDom";

  static Assembly StandIn(object sender, ResolveEventArgs wanted) {
    var name = new AssemblyName(wanted.Name).Name;
    if (name == "System.Runtime") return typeof(object).Assembly;
    return name.StartsWith("System.") ? typeof(SyntaxCheck).Assembly : null;
  }

  static object Member(object owner, string name) {
    return owner.GetType().InvokeMember(name, BindingFlags.GetProperty, null, owner, null);
  }

  static void Main() {
    AppDomain.CurrentDomain.AssemblyResolve += StandIn;
    var utf8 = new UTF8Encoding(false);
    Console.OutputEncoding = utf8;

    // Mono's compiler cannot link against a .NET 8 assembly either, hence the reflection.
    var type = Type.GetType(Parser, true);
    const bool quotedIdentifiers = true;
    var parser = Activator.CreateInstance(type, new object[] { quotedIdentifiers });
    object[] inputAndErrors = { new StreamReader(Console.OpenStandardInput(), utf8), null };
    type.InvokeMember("Parse", BindingFlags.InvokeMethod, null, parser, inputAndErrors);
    foreach (var error in (IEnumerable)inputAndErrors[1]) {
      Console.WriteLine(Member(error, "Line") + "\t" + Member(error, "Message").ToString().Replace('\n', ' '));
    }
  }
}
