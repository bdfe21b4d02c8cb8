<?xml version="1.0" encoding="UTF-8"?>
<testsuites>
  <testsuite name="anteroom probe {{ url }}" tests="{{ findings.iter().count() }}" failures="{{ failures }}" errors="0">
  {%- for check in findings.iter() %}
    <testcase classname="anteroom.probe" name="{{ check.name }}">
    {%- if let Some(found) = check.explanation %}
      {%- if check.verdict == Verdict::Failed %}
      <failure type="{{ found.reason }}" message="{{ check.summary }}">
      {%- else %}
      <system-out>warning: {{ check.summary }}
      {%- endif %}
      {%- for (label, value) in found.details() %}
{{ label }}: {{ value }}
      {%- endfor %}
      {% if check.verdict == Verdict::Failed %}</failure>{% else %}</system-out>{% endif %}
    {%- else %}
      <system-out>{{ check.summary }}</system-out>
    {%- endif %}
    </testcase>
  {%- endfor %}
  </testsuite>
</testsuites>

